# Four desks of 4 x 1 x 0.7 m in the 10 m room, after Arikawa (2016). Where they stand is our guess.
frequency_mhz: 2450
max_reflections: 3
max_diffractions: 1
materials:
  desk: {like: arikawa_wood}    # or arikawa_concrete, or arikawa_metal
room: {size: [10, 10, 3], material: arikawa_concrete}
boxes:
  - {min: [0.7, 3.5, 0], max: [4.7, 4.5, 0.7], material: desk}
  - {min: [5.3, 3.5, 0], max: [9.3, 4.5, 0.7], material: desk}
  - {min: [0.7, 5.5, 0], max: [4.7, 6.5, 0.7], material: desk}
  - {min: [5.3, 5.5, 0], max: [9.3, 6.5, 0.7], material: desk}
tx: {position: [2, 7, 2], antenna: dipole, elements: 4, spacing_m: 0.04}
rx: {position: [4.5, 3, 1], antenna: dipole, elements: 4, spacing_m: 0.04}
