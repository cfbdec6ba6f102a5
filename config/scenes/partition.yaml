# A 10 m partition in the 20 m room, after Arikawa (2016). It is placed so that the study's three receivers are
# in sight (6, 4, 1), in shadow (15, 14, 1) and on the border (15, 8, 1). The study also has it 1.7 m high.
frequency_mhz: 2450
max_reflections: 3
max_diffractions: 1
room: {size: [20, 20, 3], material: arikawa_concrete}
boxes:
  - {min: [4, 7, 0], max: [14, 7.1, 3], material: arikawa_concrete}
tx: {position: [12, 5, 2], antenna: dipole, elements: 4, spacing_m: 0.04}
rx: {position: [15, 14, 1], antenna: dipole, elements: 4, spacing_m: 0.04}
