# The 20 m room with four desks and a partition that hides the receiver. The benchmarks use it.
frequency_mhz: 2450
max_reflections: 3
max_diffractions: 1
room: {size: [20, 20, 3], material: arikawa_concrete}
boxes:
  - {min: [9.95, 5, 0], max: [10.05, 15, 3], material: arikawa_concrete}
  - {min: [3, 6, 0], max: [7, 7, 0.7], material: arikawa_wood}
  - {min: [3, 15, 0], max: [7, 16, 0.7], material: arikawa_wood}
  - {min: [13, 6, 0], max: [17, 7, 0.7], material: arikawa_wood}
  - {min: [13, 15, 0], max: [17, 16, 0.7], material: arikawa_wood}
tx: {position: [5, 12, 2], antenna: dipole}
rx: {position: [15, 8, 1], antenna: dipole}
