# Belgium's 11 provinces, from a real grid of 2020 and the marginals published with GLOPOP-S.
run: belgium

boundaries:
  file: downloads/belgium/provinces.geojson
  id_column: name
  crosswalk:
    Brussels: BELr101
    Antwerp: BELr102
    Limburg: BELr103
    East Flanders: BELr104
    Flemish Brabant: BELr105
    West Flanders: BELr106
    Walloon Brabant: BELr107
    Hainaut: BELr108
    Liege: BELr109
    Luxembourg: BELr110
    Namur: BELr111

grid:
  population: downloads/belgium/POP.tif
  settlement: downloads/belgium/SMOD.tif

marginals:
  lis:
    AGE: downloads/glopop-s/LISmarg_age_may24.csv
    GENDER: downloads/glopop-s/LISmarg_gender_may24.csv
    EDUC: downloads/glopop-s/LISmarg_edu_may24.csv
    HHSIZE_CAT: downloads/glopop-s/LISmarg_hhsize_may24.csv
    HHTYPE: downloads/glopop-s/LISmarg_hhtype_may24.csv
    INCOME: downloads/glopop-s/LISmarg_income_may24.csv

# Belgium's own survey needs a licence, so LIS's teaching samples stand in for it.
surveys:
  it14:
    format: lis
    file: downloads/lis-samples/it14_p_lis.rda
    households: downloads/lis-samples/it14_h_lis.rda
    open: true
  it16:
    format: lis
    file: downloads/lis-samples/it16_p_lis.rda
    households: downloads/lis-samples/it16_h_lis.rda
    open: true
  mx14:
    format: lis
    file: downloads/lis-samples/mx14_p_lis.rda
    households: downloads/lis-samples/mx14_h_lis.rda
    open: true
  mx16:
    format: lis
    file: downloads/lis-samples/mx16_p_lis.rda
    households: downloads/lis-samples/mx16_h_lis.rda
    open: true
  us14:
    format: lis
    file: downloads/lis-samples/us14_p_lis.rda
    households: downloads/lis-samples/us14_h_lis.rda
    open: true
  us16:
    format: lis
    file: downloads/lis-samples/us16_p_lis.rda
    households: downloads/lis-samples/us16_h_lis.rda
    open: true
