# The 10 m room with two windows and a plasterboard wall that rays pass through.
frequency_mhz: 5500
max_reflections: 3
max_diffractions: 1
materials:
  pane: {like: glass, thickness_m: 0.006}
  drywall: {like: plasterboard, thickness_m: 0.05}
room: {size: [10, 10, 3], material: concrete, faces: {ceiling: ceiling_board}}
boxes:                          # a flat box in a face of the room replaces that part of it
  - {min: [1, 0, 1], max: [4, 0, 2.5], material: pane}
  - {min: [6, 0, 1], max: [9, 0, 2.5], material: pane}
walls:
  - {from: [0, 4], to: [7, 6], material: drywall}
tx: {position: [2, 7, 2], antenna: dipole}
rx: {position: [4.5, 3, 1], antenna: dipole}
