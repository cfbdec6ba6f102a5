# An empty concrete room from Arikawa (2016). Its faces are lossless half-spaces.
frequency_mhz: 2450
max_reflections: 3
room: {size: [4, 4, 3], material: arikawa_concrete}
tx: {position: [1.5, 2, 2], antenna: dipole}
rx: {position: [3, 3, 1], antenna: dipole}
