#!/usr/bin/env bash
# Makes results.zip with the `popweave` on PATH, which must be that of commit dd0ddba.
set -euo pipefail
out="$(cd "$(dirname "$0")" && pwd)/results.zip"
cd "$(mktemp -d)"
popweave run place series --cores 1 --config run=regions regions=XAAr101,XAGr102 sample=0.01 \
    'series={years: [2030], scenarios: [ssp1, ssp3]}'
cat >people.csv <<'TABLE'
id,age,tenure,type
1,70,rent,1
2,30,own,1
2,3,own,1
3,44,own,1
3,41,own,1
3,12,own,1
4,20,dorm,2
5,88,dorm,2
TABLE
printf 'zone,homes,GQ\nXAAr101,17,6\nXAAr102,0,0\nXAAr103,6,3\n' >zones.csv
cat >zones.yaml <<'CONFIG'
boundaries: results/demo-inputs/regions.geojson
areas:
  country: XAA
  seed: {persons: people.csv, id: id, carry: [age, tenure], group_quarters: {where: {type: 2}}}
  tables:
    - {file: zones.csv, count: homes}
    - {file: zones.csv, count: GQ, level: group_quarters}
CONFIG
popweave run place --cores 1 --configfile zones.yaml
cd results
find regions zones -depth \( -name work -o -name logs -o -name benchmarks -o -name figures \
    -o -name glopop-sg -o -name '*.parquet' -not -path '*/XA?/*' \) -exec rm -r {} +
python -m zipfile -c "$out" regions zones
