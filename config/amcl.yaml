# What `robot.launch.py amcl:=true` gives Nav2, for a TurtleBot3 or a TurtleBot 4 indoors. The launch
# adds the frames, the map and the start pose. To change a value, put it in your `params_file`.
amcl:
  ros__parameters:
    robot_model_type: nav2_amcl::DifferentialMotionModel
    laser_model_type: likelihood_field

    # Nav2's 0.25 m between fixes is more than the room beside a robot in a door.
    update_min_d: 0.1
    update_min_a: 0.2

    # Odometry's variance per squared step: 0.02 is an error of 14%. With Nav2's 0.2, AMCL reports
    # so wide a spread that a robot which believes it dares no door. Raise them on a slippery floor.
    alpha1: 0.02
    alpha2: 0.02
    alpha3: 0.02
    alpha4: 0.005  # of the distance, per squared radian turned

    max_beams: 120
    sigma_hit: 0.05
    z_hit: 0.9
    z_rand: 0.1
    min_particles: 1000
    max_particles: 2000

lifecycle_manager_localization:
  ros__parameters:
    autostart: true
    node_names: [map_server, amcl]
    bond_timeout: 0.0  # the launch watches the processes, and a busy Raspberry Pi misses heartbeats
