# A crossing between four 20 m blocks, with 2 x 2 arrays 35 m apart along one street, after Arikawa (2016).
# The streets' width and the heights are our guess.
frequency_mhz: 5800
max_reflections: 3
max_diffractions: 1
boxes:
  - {min: [-25, -25, -1], max: [25, 25, 0], material: asphalt}
  - {min: [-25, -25, 0], max: [-5, -5, 20], material: arikawa_concrete}
  - {min: [5, -25, 0], max: [25, -5, 20], material: arikawa_concrete}
  - {min: [-25, 5, 0], max: [-5, 25, 20], material: arikawa_concrete}
  - {min: [5, 5, 0], max: [25, 25, 20], material: arikawa_concrete}
tx: {position: [-17.5, 2, 1.5], antenna: dipole, elements: 2}
rx: {position: [17.5, -2, 1.5], antenna: dipole, elements: 2}
