# An empty concrete room from Arikawa (2016). Its faces are lossless half-spaces.
frequency_mhz: 2450
max_reflections: 3
room: {size: [20, 20, 3], material: arikawa_concrete}
tx: {position: [5, 12, 2], antenna: dipole}
rx: {position: [15, 8, 1], antenna: dipole}
