# Six offices off a corridor, whose walls block sight and weaken radio. It has a Gazebo world.
field:
  rectangle: [15, 9]
  resolution: 0.2
  obstacles:
    # The corridor's two walls, with a door 1.2 m wide into each room.
    - [[0, 3.4], [3.2, 3.4], [3.2, 3.5], [0, 3.5]]
    - [[4.4, 3.4], [5.6, 3.4], [5.6, 3.5], [4.4, 3.5]]
    - [[6.8, 3.4], [12, 3.4], [12, 3.5], [6.8, 3.5]]
    - [[13.2, 3.4], [15, 3.4], [15, 3.5], [13.2, 3.5]]
    - [[0, 5.5], [0.8, 5.5], [0.8, 5.6], [0, 5.6]]
    - [[2, 5.5], [7, 5.5], [7, 5.6], [2, 5.6]]
    - [[8.2, 5.5], [10.8, 5.5], [10.8, 5.6], [8.2, 5.6]]
    - [[12, 5.5], [15, 5.5], [15, 5.6], [12, 5.6]]
    # The walls between the rooms.
    - [[4.95, 0], [5.05, 0], [5.05, 3.4], [4.95, 3.4]]
    - [[9.95, 0], [10.05, 0], [10.05, 3.4], [9.95, 3.4]]
    - [[3.95, 5.6], [4.05, 5.6], [4.05, 9], [3.95, 9]]
    - [[9.95, 5.6], [10.05, 5.6], [10.05, 9], [9.95, 9]]
  low_obstacles:
    - [[6, 7], [8, 7], [8, 7.8], [6, 7.8]]  # a bench
sink: [0.5, 4.5]
sensors:
  - {count: 12, sensing_range: 3.5, energy: 50000}
sensing: {walls: block}
radio: {range: 7, wall_loss: 5}
robot: {}
algorithm: {name: max_lifetime, min_coverage: 0.9}
