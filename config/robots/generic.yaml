# Any differential-drive base that publishes `odom` and takes `cmd_vel`. Copy this file for your own.
robot: {}  # keys of the scenario's `robot` to replace, such as {radius: 0.2, max_speed: 0.4}
parameters:
  stamped_cmd_vel: false  # true for ros2_control's diff_drive_controller on Jazzy
  battery_scale: none     # fraction (0 to 1) or percent (0 to 100) reads `battery_state`
topics: {}  # our name: the driver's, such as {odom: diff_drive_controller/odom}
frames: {odom: odom, base: base_link, tf: tf}  # for amcl:=true; a tf topic for each robot
battery: {}  # energy in J and idle_power in W, for sensors that give none
