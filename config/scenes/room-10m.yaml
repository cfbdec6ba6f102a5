# An empty concrete room from Arikawa (2016). Its faces are lossless half-spaces.
frequency_mhz: 2450
max_reflections: 3
room: {size: [10, 10, 3], material: arikawa_concrete}
tx: {position: [2, 7, 2], antenna: dipole}
rx: {position: [4.5, 3, 1], antenna: dipole}
