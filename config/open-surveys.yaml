# The open surveys that record regions, for `validate` and `figures`: LIS's teaching samples of Italy
# and Mexico, and the World Bank's imaginary country. The world's tables are there to learn from.
extends: world.yaml
run: open-surveys
countries: [ITA, MEX, XWB]

surveys:
  worldbank: {country: XWB, own_regions: true}
  it14: {country: ITA}
  it16: {country: ITA}
  mx14: {country: MEX}
  mx16: {country: MEX}
