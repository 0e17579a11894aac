# Spain's household budget survey (Encuesta de Presupuestos Familiares) of 2019.
# Its head is the main earner, and its ages end at 85.
family: lis
household_id: NUMERO
weight: households.FACTOR  # the members' copy does not add up to the population
region: CCAA
region_names: {
  1: Andalucia, 2: Aragon, 3: Asturias, 4: Illes Balears, 5: Canarias, 6: Cantabria,
  7: Castilla y Leon, 8: Castilla-La Mancha, 9: Cataluna, 10: Comunidad Valenciana,
  11: Extremadura, 12: Galicia, 13: Madrid, 14: Murcia, 15: Navarra, 16: Pais Vasco,
  17: La Rioja, 18: Ceuta, 19: Melilla}
obtain: It is open, from Spain's statistics institute at https://www.ine.es.
attributes:
  RELATE_HEAD:
    column: RELASP
    codes: {1: [1], 2: [2], 3: [3], 4: [4..6]}
    # Code 6 is any other person. Only servants, guests and lodgers can be told from relatives.
    cases: [{code: 5, when: {RELASP: [6], CATEGMH: [2..]}}]
  AGE: {column: EDAD, years: 0..120}
  GENDER:
    column: SEXO
    codes: {0: [6], 1: [1]}
  EDUC:
    column: ESTUDIOS
    codes: {1: [1], 2: [2], 3: [3], 4: [4], 5: [5..8]}
    # It is not asked under 16. School is compulsory until then, and primary ends at 12, so the
    # young whose last diploma is that of primary school have been to secondary school too.
    cases:
      - {code: 2, when: {EDAD: [12]}}
      - {code: 3, when: {EDAD: [13..15]}}
      - {code: 3, when: {EDAD: [16..24], ESTUDIOS: [2]}}
  INCOME: {column: IMPEXAC, quintiles: true}
  RURAL:
    column: DENSIDAD
    codes: {0: [1, 2], 1: [3]}
