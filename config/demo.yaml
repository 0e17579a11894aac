# The default run: a fictional world, offline. A rule makes the files under results/demo-inputs/.
run: demo

boundaries: results/demo-inputs/regions.geojson

grid:
  population: results/demo-inputs/POP.tif
  settlement: results/demo-inputs/SMOD.tif

development: results/demo-inputs/shdi.csv
national: results/demo-inputs/national.csv

# XAE and XAI have no data at all, and come out as SOURCE 4 and 6.
surveys:
  XAA: # SOURCE 1
    format: lis
    file: results/demo-inputs/xa15p.dta
    households: results/demo-inputs/xa15h.dta
  XAB: # SOURCE 1
    format: lis
    file: results/demo-inputs/xb15p.dta
    households: results/demo-inputs/xb15h.dta
  XAC: # it records no region: SOURCE 2
    format: lis
    file: results/demo-inputs/xc15p.dta
    households: results/demo-inputs/xc15h.dta
  XAD: # it does not tell urban from rural: SOURCE 3
    format: lis
    file: results/demo-inputs/xd15p.dta
    households: results/demo-inputs/xd15h.dta
  XAG: # linked to regions by GPS: SOURCE 5
    format: dhs
    file: results/demo-inputs/XGPR71DT.zip
    gps: results/demo-inputs/XGGE71FL.zip
  XAH: # linked by name: SOURCE 5
    format: dhs
    file: results/demo-inputs/XHPR71FL.SAV

# XAF has published tables and no survey: SOURCE 3.
marginals:
  lis:
    AGE:
      - file: results/demo-inputs/marginals_age.csv
        columns: [X1, X2, X3, X4, X5, X6, X7, X8]
    GENDER:
      - file: results/demo-inputs/marginals_gender.csv
        columns: [X0, X1]
    EDUC:
      - file: results/demo-inputs/marginals_educ.csv
        columns: [X1, X2, X3, X4, X5]
    HHSIZE_CAT:
      - file: results/demo-inputs/marginals_hhsize_cat.csv
        columns: [X1, X2, X3, X4, X5, X6]
    HHTYPE:
      - file: results/demo-inputs/marginals_hhtype.csv
        columns: [X1, X2, X3, X4, X5, X6, X7, X8]
    INCOME:
      - file: results/demo-inputs/marginals_income.csv
        columns: [X1, X2, X3, X4, X5]

# XAE and XAI have no survey of money either, and get a prediction.
money:
  surveys: results/demo-inputs/money.csv
  growth: results/demo-inputs/economy.csv
  inequality: results/demo-inputs/economy.csv

activities:
  school: results/demo-inputs/school.csv
  work: results/demo-inputs/work.csv

# A fictional future: try `--config year=2050 scenario=ssp1`, or the target `series`.
base_year: 2015
series: {years: [2015, 2050, 2100], scenarios: [ssp1, ssp3]}
projection: {subregions: results/demo-inputs/subregions.csv}
scenarios:
  un:
    population: results/demo-inputs/un.csv
    education: results/demo-inputs/un.csv
    urban: results/demo-inputs/urban.csv
  ssp1:
    population: results/demo-inputs/ssp1.csv
    education: results/demo-inputs/ssp1.csv
    urban: results/demo-inputs/urban.csv
  ssp2:
    population: results/demo-inputs/ssp2.csv
    education: results/demo-inputs/ssp2.csv
    urban: results/demo-inputs/urban.csv
  ssp3:
    population: results/demo-inputs/ssp3.csv
    education: results/demo-inputs/ssp3.csv
    urban: results/demo-inputs/urban.csv
