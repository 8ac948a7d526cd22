# iRobot Create 3 by itself. Read from iRobot's create3_docs and create3_sim (jazzy).
robot:
  radius: 0.17
  max_speed: 0.3  # its safety features hold it to 0.306
  max_acceleration: 0.9
  max_turn_rate: 1.9
parameters:
  stamped_cmd_vel: false  # the firmware takes Twist on cmd_vel, unlike the simulator
  battery_scale: fraction
frames: {odom: odom, base: base_link, tf: tf}  # for amcl:=true; a tf topic for each robot
battery:  # counts in scenarios with traffic.period
  energy: 93600    # J: 26 Wh
  idle_power: 3.8  # W: 0.247 A at 15.4 V, read off a parked base without its payload
