# What `robot.launch.py amcl:=true` gives Nav2, for a TurtleBot3 or a TurtleBot 4 indoors. The launch
# adds the frames, the map and the start pose. To change a value, put it in your `params_file`.
amcl:
  ros__parameters:
    set_initial_pose: true
    robot_model_type: nav2_amcl::DifferentialMotionModel
    laser_model_type: likelihood_field
    update_min_d: 0.05
    update_min_a: 0.1
    alpha1: 0.2
    alpha2: 0.2
    alpha3: 0.2
    alpha4: 0.2
    max_beams: 120
    sigma_hit: 0.1
    min_particles: 500
    max_particles: 2000

lifecycle_manager_localization:
  ros__parameters:
    autostart: true
    node_names: [map_server, amcl]
    bond_timeout: 0.0  # the launch watches the processes, and a busy Raspberry Pi misses heartbeats
