# An L-shaped office floor. Draw it with:  rfdrift site config/sites/l-floor.yaml --plot floor.png
# Lengths are metres. x runs right and y runs up, from any origin.
floors:
  - name: 3F
    # Give elevation_m only if the floors share their x and y origin. It lets rfdrift fit the loss of a slab.
    # elevation_m: 8.0
    aps:
      # Names are the controller's, in any case. A base radio MAC, where given, survives a rename.
      - {name: ap-301, x: 4.0, y: 6.5, height_m: 2.8, mac: "00:3a:98:00:03:10"}
      - {name: ap-302, x: 16.0, y: 4.0, height_m: 2.8}
      - {name: ap-303, x: 27.0, y: 8.0, height_m: 2.8}
      - {name: ap-304, x: 37.0, y: 3.5, height_m: 2.8}
      - {name: ap-305, x: 47.0, y: 8.5, height_m: 2.8}
      - {name: ap-306, x: 14.0, y: 17.0, height_m: 2.8}
      - {name: ap-307, x: 5.0, y: 24.0, height_m: 2.8}
      - {name: ap-308, x: 15.0, y: 31.0, height_m: 2.8}
      - {name: ap-309, x: 6.0, y: 37.0, height_m: 2.8, gain_dbi: 4}  # towards the horizon
    walls:
      # Draw the outer walls too, or a route may go round the outside.
      - {from: [0, 0], to: [50, 0], material: brick}
      - {from: [50, 0], to: [50, 12], material: brick}
      - {from: [50, 12], to: [20, 12], material: concrete, loss_db: 12}
      - {from: [20, 12], to: [20, 40], material: concrete, loss_db: 12}
      - {from: [20, 40], to: [0, 40], material: brick}
      - {from: [0, 40], to: [0, 0], material: brick}
      # A wall lower than the APs blocks nothing between them.
      - {from: [32, 0], to: [32, 8], material: partition, height_m: 1.5}
