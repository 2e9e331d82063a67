rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 12000000006
  files:
  - duration:
      nanoseconds: 12000000006
    message_count: 254
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 0
  message_count: 254
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 0
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 1
    topic_metadata:
      name: /run
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/Run
      type_description_hash: 
        RIHS01_23d9c82db37c86c1b4b13548667233f84d912fae6b0748281930255e479ab176
  - message_count: 18
    topic_metadata:
      name: /score
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/Score
      type_description_hash: 
        RIHS01_587a174a488d7b1beed3dbcea16acaaf6f7658d0f5d6d23185985a9bee756923
  - message_count: 54
    topic_metadata:
      name: /heartbeat
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/Heartbeat
      type_description_hash: 
        RIHS01_fbd7daf2e36839ed838aaa7223752464c4d1462bf196b77f512ab3c747761d27
  - message_count: 20
    topic_metadata:
      name: /diagnostics
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: diagnostic_msgs/msg/DiagnosticArray
      type_description_hash: 
        RIHS01_5a8a36efb05fb25070fa0fb3810290c0e6cd4862b54a8fb975a1ee8dc55a333e
  - message_count: 13
    topic_metadata:
      name: /clock
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: rosgraph_msgs/msg/Clock
      type_description_hash: 
        RIHS01_692f7a66e93a3c83e71765d033b60349ba68023a8c689a79e48078bcb5c58564
  - message_count: 16
    topic_metadata:
      name: /fleet
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/Fleet
      type_description_hash: 
        RIHS01_3d24b57c3c818f6682948a87546ca4d74c78a4472c90a8f95658a087e6a67d69
  - message_count: 13
    topic_metadata:
      name: /aircraft/A/state
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/AircraftState
      type_description_hash: 
        RIHS01_b5b4cfdafebf92431eea1f162a56d4a68503362bdd90cbccbdd170344bb141c1
  - message_count: 7
    topic_metadata:
      name: /aircraft/C/state
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/AircraftState
      type_description_hash: 
        RIHS01_b5b4cfdafebf92431eea1f162a56d4a68503362bdd90cbccbdd170344bb141c1
  - message_count: 12
    topic_metadata:
      name: /parameter_events
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: rcl_interfaces/msg/ParameterEvent
      type_description_hash: 
        RIHS01_043e627780fcad87a22d225bc2a037361dba713fca6a6b9f4b869a5aa0393204
  - message_count: 31
    topic_metadata:
      name: /adsb
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/AdsbState
      type_description_hash: 
        RIHS01_2982e1ca48ea4e18661b905d507008d333c7553eb12abec3e85402568d3e6eb2
  - message_count: 12
    topic_metadata:
      name: /aircraft/A/traffic
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/Traffic
      type_description_hash: 
        RIHS01_d797579dcfb357384eccd5cee1e4dc37178a93f988c358f1a7b7c43fa23c8079
  - message_count: 6
    topic_metadata:
      name: /aircraft/C/traffic
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/Traffic
      type_description_hash: 
        RIHS01_d797579dcfb357384eccd5cee1e4dc37178a93f988c358f1a7b7c43fa23c8079
  - message_count: 6
    topic_metadata:
      name: /aircraft/C/command
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/HeadingCommand
      type_description_hash: 
        RIHS01_a41a897a29cddef29205494e0aefab38a7a8b20805513c7fb906c20db0f55238
  - message_count: 12
    topic_metadata:
      name: /aircraft/A/command
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/HeadingCommand
      type_description_hash: 
        RIHS01_a41a897a29cddef29205494e0aefab38a7a8b20805513c7fb906c20db0f55238
  - message_count: 11
    topic_metadata:
      name: /aircraft/id_D_2dABCD/state
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/AircraftState
      type_description_hash: 
        RIHS01_b5b4cfdafebf92431eea1f162a56d4a68503362bdd90cbccbdd170344bb141c1
  - message_count: 10
    topic_metadata:
      name: /aircraft/id_D_2dABCD/traffic
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/Traffic
      type_description_hash: 
        RIHS01_d797579dcfb357384eccd5cee1e4dc37178a93f988c358f1a7b7c43fa23c8079
  - message_count: 11
    topic_metadata:
      name: /aircraft/id_D_2dABCD/command
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/HeadingCommand
      type_description_hash: 
        RIHS01_a41a897a29cddef29205494e0aefab38a7a8b20805513c7fb906c20db0f55238
  - message_count: 1
    topic_metadata:
      name: /events
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 10\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: air_sat/msg/Event
      type_description_hash: 
        RIHS01_1bbbe91820937dda6be2e12f764dd24233143830706c5fe91b3e96a2bd29e4ca
  version: 8
