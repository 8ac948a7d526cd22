# TurtleBot 4 on Jazzy, which rides on a Create 3. Read from turtlebot4_robot (jazzy) and create3_sim.
robot:
  radius: 0.175  # as in turtlebot4_navigation
  max_speed: 0.3
  max_acceleration: 0.9
  max_turn_rate: 1.9
parameters:
  stamped_cmd_vel: true  # its bringup remaps cmd_vel_stamped to cmd_vel
  battery_scale: fraction
  lidar_pose: -0.04 0 1.5708  # its URDF turns the lidar to the left; on a Lite, x is 0.004
frames: {odom: odom, base: base_link, tf: tf}  # for amcl:=true; a tf topic for each robot
battery:  # counts in scenarios with traffic.period
  energy: 93600     # J: 26 Wh
  idle_power: 11.8  # W: 0.768 A at 15.3 V, read off a parked robot; lidar and camera at work take more
