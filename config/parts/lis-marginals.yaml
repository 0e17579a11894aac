# The regional tables of LIS countries that were published with GLOPOP-S.
marginals:
  lis:
    AGE: downloads/glopop-s/LISmarg_age_may24.csv
    GENDER: downloads/glopop-s/LISmarg_gender_may24.csv
    EDUC: {file: downloads/glopop-s/LISmarg_edu_may24.csv, children: false}
    HHSIZE_CAT: downloads/glopop-s/LISmarg_hhsize_may24.csv
    HHTYPE: downloads/glopop-s/LISmarg_hhtype_may24.csv
    INCOME: downloads/glopop-s/LISmarg_income_may24.csv
