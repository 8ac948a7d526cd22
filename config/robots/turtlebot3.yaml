# TurtleBot3 Burger on Jazzy. Read from ROBOTIS-GIT/turtlebot3 (jazzy) and the OpenCR firmware.
robot:
  radius: 0.125       # the URDF's 0.14 m box sits 0.032 m behind the axle
  max_speed: 0.2      # it can do 0.22, but then has none left to steer with
  max_turn_rate: 2.0  # of 2.84
parameters:
  stamped_cmd_vel: true   # burger.yaml sets enable_stamped_cmd_vel
  battery_scale: percent  # from the voltage: 0 at 10.5 V, 100 at 12.3 V
  lidar_pose: -0.032 0 0  # the URDF's scan_joint
frames: {odom: "{namespace}/odom", base: "{namespace}/base_footprint", tf: /tf}  # one tf tree for the fleet
battery:  # counts in scenarios with traffic.period
  energy: 71928    # J: 11.1 V, 1,800 mAh
  idle_power: 8.0  # W: that battery over the 2.5 h that ROBOTIS expects it to last
