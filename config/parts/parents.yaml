# The world's regions, from which a run's own districts or zones inherit. See docs/data.md.
parents:
  totals: downloads/glopop-s/GHSpopulationGDLregions.csv
  boundaries: downloads/gdl/regions_coarse.topojson

  # Regions that the open boundaries lack, or whose code means another region there. A box is west,
  # south, east and north; the boxes are rough. `place` uses them too, on these boundaries.
  outlines:
    # Other codes
    TWNt: {shapes: CHNr133}
    XKXt: {shapes: [KSVr101, KSVr102, KSVr103, KSVr104, KSVr105, KSVr106, KSVr107]}
    CUBr101: {shapes: [CUBr101, CUBr102, CUBr104, CUBr115]}
    CUBr102: {shapes: [CUBr102, CUBr103], box: [-82.55, 22.93, -82.1, 23.25]}
    CUBr103: {shapes: [CUBr105, CUBr106, CUBr107, CUBr108, CUBr109]}
    CUBr104: {shapes: [CUBr110, CUBr111, CUBr112, CUBr113, CUBr114]}
    KAZr102: {shapes: [KAZr101, KAZr102]}
    KGZr102: {shapes: [KGZr102, KGZr103, KGZr104]}
    KGZr103: {shapes: KGZr107}
    KGZr104: {shapes: [KGZr105, KGZr106, KGZr108]}
    # Argentina has 11 regions in the totals, and 6 others in the boundaries.
    ARGr101: {shapes: ARGr101, box: [-58.53, -34.7, -58.34, -34.53]}
    ARGr102: {shapes: ARGr101}
    ARGr103: {shapes: [ARGr102, ARGr104], box: [-71, -32.2, -65.7, -26.1]}
    ARGr104: {shapes: ARGr105, box: [-65.8, -35, -62, -29.5]}
    ARGr105: {shapes: [ARGr103, ARGr105], box: [-60.55, -34.1, -53.5, -25]}
    ARGr106: {shapes: ARGr103, box: [-63.5, -28, -58.88, -22]}
    ARGr107: {shapes: ARGr106}
    ARGr108: {shapes: ARGr102, box: [-69, -26.1, -61.5, -21.7]}
    ARGr109: {shapes: [ARGr104, ARGr105]}
    ARGr110: {shapes: ARGr105, box: [-62, -34.4, -60.55, -28]}
    ARGr111: {shapes: ARGr102, box: [-65.7, -30.6, -61.5, -26.1]}
    # Cities and a province that lie inside a neighbour's shape
    BELr101: {box: [4.29, 50.79, 4.44, 50.9]} # Brussels
    CAFr106: {box: [18.5, 4.35, 18.62, 4.45]} # Bangui
    COGr212: {box: [11.8, -4.86, 11.96, -4.72]} # Pointe-Noire
    CPVr104: {box: [-23.56, 14.89, -23.48, 14.96]} # Praia
    GMBr101: {box: [-16.61, 13.44, -16.56, 13.47]} # Banjul
    GMBr107: {box: [-14.8, 13.52, -14.73, 13.56]} # Janjanbureh
    INDr131: {box: [76.72, 30.69, 76.83, 30.77]} # Chandigarh
    INDr134: {box: [72.81, 20.37, 72.89, 20.47]} # Daman
    ITAr113: {shapes: ITAr114, box: [10.3, 46.4, 12.5, 47.1]} # Bolzano
    KGZr101: {box: [74.49, 42.8, 74.7, 42.94]} # Bishkek
    LBNr101: {box: [35.46, 33.87, 35.54, 33.91]} # Beirut
    MACt: {box: [113.53, 22.11, 113.6, 22.215]} # Macao
    SYRr101: {box: [36.24, 33.47, 36.33, 33.55]} # Damascus
    TKMr101: {box: [58.25, 37.87, 58.47, 38.03]} # Ashgabat
    # Islands
    COLr128: {box: [-81.8, 12.4, -81.3, 13.45]} # San Andrés and Providencia
    COMr102: {box: [43.58, -12.42, 43.9, -12.22]} # Mohéli
    COMr103: {box: [44.15, -12.42, 44.58, -12.03]} # Anjouan
    FJIt: {box: [176.5, -19.5, 182, -16]}
    GLPt: {box: [-61.85, 15.8, -60.95, 16.55]}
    HNDr111: {box: [-87.05, 16.03, -85.75, 16.56]} # Bay Islands
    INDr135: {box: [71.9, 8.2, 73.9, 11.8]} # Lakshadweep
    MDVr101: {box: [73.49, 4.16, 73.56, 4.24]} # Malé
    MDVr102: {box: [72.5, 6, 74, 7.2]}
    MDVr103: {box: [72.5, 4.99, 74, 6]}
    MDVr104: {box: [72.5, 3.33, 74, 4.99]}
    MDVr105: {box: [72.5, 1.5, 74, 3.33]}
    MDVr106: {box: [72.5, -0.8, 74, 1.5]}
    MTQt: {box: [-61.25, 14.37, -60.79, 14.9]}
    MUSr103: {box: [63.3, -19.8, 63.55, -19.64]} # Rodrigues
    MYSr115: {box: [115.14, 5.23, 115.28, 5.39]} # Labuan
    NCLt: {box: [163.5, -22.8, 168.2, -19.5]}
    PYFt: {box: [-155, -28, -134.5, -7.8]}
    REUt: {box: [55.18, -21.42, 55.87, -20.85]}
