# Arikawa's foil-lined room. `--absorber 2.3` hangs the study's rock-wool panels.
frequency_mhz: 5200
max_reflections: 60             # Quick, but the traced spread needs 150, which takes half a minute
materials:
  # Doors, seams and equipment take more than metal does. This figure is fitted to the measured 216 ns.
  foil: {reflection: 0.984}
room:
  size: [5.3, 5, 2.9]
  material: foil
  # faces: {x_min: absorber}    # five reflecting faces
tx: {position: [1.2, 1.5, 1.2], antenna: dipole}
rx: {position: [4, 3.4, 1], antenna: dipole}
