# The planet in 2015, from open tables alone. docs/data.md says what is observed and what is not.
extends: [parts/parents.yaml, parts/lis-marginals.yaml, parts/real-surveys.yaml]
run: world
year: 2015
base_year: 2015

totals: downloads/glopop-s/GHSpopulationGDLregions.csv
boundaries: downloads/gdl/regions_coarse.topojson

# Add North Korea, Taiwan and the other places that these regions leave out.
complete: true

# For other years, as in `--config year=2050 scenario=ssp2`. See docs/years.md.
projection:
  regions: downloads/gdl/ddf--datapoints--pop--by--subnat--year.csv
  apart:
    CHNr132: HKG
    CHNr133: TWN
    FRAr125: GLP
    FRAr126: MTQ
    FRAr127: GUF
    FRAr128: REU
    FRAr129: MYT
  within:
    ESH: MARr107
  # As in the SSPs' tables.
  part_of:
    XKX: SRB
    BLM: GLP
    MAF: GLP

development:
  - downloads/gdl/ddf--datapoints--shdi--by--subnat--year.csv
  - downloads/gdl/ddf--datapoints--shdi--by--national--year.csv
  - downloads/gdl/ddf--datapoints--lifexp--by--subnat--year.csv
  - downloads/gdl/ddf--datapoints--lifexp--by--national--year.csv
  - downloads/gdl/ddf--datapoints--esch--by--subnat--year.csv
  - downloads/gdl/ddf--datapoints--esch--by--national--year.csv
  - downloads/gdl/ddf--datapoints--msch--by--subnat--year.csv
  - downloads/gdl/ddf--datapoints--msch--by--national--year.csv
  - downloads/gdl/ddf--datapoints--gnic--by--subnat--year.csv
  - downloads/gdl/ddf--datapoints--gnic--by--national--year.csv

marginals:
  dhs:
    AGE: downloads/glopop-s/DHS_observedmarginals_age_aug24.csv
    GENDER: downloads/glopop-s/DHS_observedmarginals_gender_aug24.csv
    EDUC: downloads/glopop-s/DHS_observedmarginals_edu_aug24.csv
    HHSIZE_CAT: downloads/glopop-s/DHS_observedmarginals_hhsizecat_aug24.csv
    HHTYPE: downloads/glopop-s/DHS_observedmarginals_hhtype_aug24.csv
    WEALTH: downloads/glopop-s/DHS_observedmarginals_wealth_aug24.csv
    AGRI_OWNERSHIP: downloads/glopop-s/DHS_observedmarginals_farming_aug24.csv
    FLOOR: downloads/glopop-s/DHS_observedmarginals_floorcat_aug24.csv
    WALL: downloads/glopop-s/DHS_observedmarginals_wallcat_aug24.csv
    ROOF: downloads/glopop-s/DHS_observedmarginals_roofcat_aug24.csv

# Entropy spreads the weight over about twice as many templates as IPU, in a third of the time.
fit:
  method: entropy

# National tables that each country's regions add up to.
anchors:
  population: downloads/wpp2024/popAge5dt.rda
  education: downloads/wic2018/ssp2.zip
  households:
    - downloads/coresidence/A0_CORESIDENCE_NATIONAL_DATASET_2024.csv
    - downloads/un-households/undesa_pd_2022_hh-size-composition.xlsx
  regions:
    - downloads/gdl-area/ddf--datapoints--popyoung--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--popold--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--age09--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--age1019--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--age2029--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--age3039--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--age4049--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--age5059--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--age6069--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--age7079--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--age8089--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--age90hi--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--hhsize--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--iwi--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--edyr25--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--womedyr25--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--menedyr25--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--lprimary--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--uprimary--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--lsecondary--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--usecondary--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--ltertiary--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--utertiary--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--workwom--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--wagri--by--subnat--year.csv
    - downloads/gdl-area/ddf--datapoints--hagri--by--subnat--year.csv
    - downloads/gdl-area/ddf--entities--level--subnat.csv

# Dollars a day for every household. See docs/money.md.
money:
  surveys: downloads/money/pip_survey_20260324_2021_01_02_PROD.dta
  means: downloads/money/PIPinput_lineup.csv
  growth: downloads/money/All_GDP_percapita.csv
  inequality: downloads/money/Gini_projections_SSPs.xlsx

# School and work: the national rates of UNESCO and the ILO. A later file wins; see docs/school-and-work.md.
activities:
  school:
    - downloads/schooling.zip
    - downloads/schooling/ddf--datapoints--299902--by--location--time.csv
    - downloads/schooling/ddf--datapoints--299905--by--location--time.csv
    - downloads/schooling/ddf--datapoints--999975--by--location--time.csv
    - downloads/schooling/ddf--datapoints--999977--by--location--time.csv
    - downloads/schooling/ddf--datapoints--999978--by--location--time.csv
    - downloads/schooling/ddf--datapoints--ptrhc_02--by--location--time.csv
    - downloads/schooling/ddf--datapoints--ptrhc_1--by--location--time.csv
    - downloads/schooling/ddf--datapoints--ptrhc_2t3--by--location--time.csv
    - downloads/schooling/ddf--datapoints--ptrhc_5t8--by--location--time.csv
  work:
    - downloads/labour/workpopage.rdata
    - downloads/labour/sl.uem.totl.fe.zs.csv
    - downloads/labour/sl.uem.totl.ma.zs.csv
    - downloads/labour/sl.uem.1524.fe.zs.csv
    - downloads/labour/sl.uem.1524.ma.zs.csv
    - downloads/labour/sl.agr.empl.fe.zs.csv
    - downloads/labour/sl.agr.empl.ma.zs.csv
    - downloads/labour/sl.ind.empl.fe.zs.csv
    - downloads/labour/sl.ind.empl.ma.zs.csv
    - downloads/labour/sl.emp.work.fe.zs.csv
    - downloads/labour/sl.emp.work.ma.zs.csv
    - downloads/labour.zip

surveys:
  # Add licensed surveys here. Each gives its country a seed of its own, and lends it to others:
  # GHA: {format: dhs, file: licensed/GHPR72DT.zip, gps: licensed/GHGE71FL.zip}
  # AUT: {format: lissy, dataset: at15, file: licensed/at15.txt}
  worldbank:
    format: worldbank
    file: downloads/worldbank-synthetic/WLD_2023_SYNTH-SVY-IND-EN_v01_M.dta
    households: downloads/worldbank-synthetic/WLD_2023_SYNTH-SVY-HLD-EN_v01_M.dta
    open: true
