# Arikawa's 4 x 4 arrays in the 20 m room. `--area 0.72` moves the receiver through the 304 places of the study.
frequency_mhz: 2450
max_reflections: 3
room: {size: [20, 20, 3], material: arikawa_concrete}
tx: {position: [5, 12, 2], antenna: dipole, elements: 4, spacing_m: 0.04, axis: y}
rx: {position: [15, 8, 1], antenna: dipole, elements: 4, spacing_m: 0.04, axis: y}
