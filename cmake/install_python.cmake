# The Python packages, with the entry points of setup.cfg, and an executable for each node.
find_package(ament_cmake_python REQUIRED)

set(packages air_sat_core air_sat_nodes air_sat_cli)
if(AMENT_CMAKE_SYMLINK_INSTALL)
  configure_file(cmake/prune_links.cmake.in prune_links.cmake @ONLY)
  install(SCRIPT "${CMAKE_CURRENT_BINARY_DIR}/prune_links.cmake")
endif()
foreach(package ${packages})
  ament_python_install_package(${package}
    PACKAGE_DIR "${PROJECT_SOURCE_DIR}/${package}" SETUP_CFG "${PROJECT_SOURCE_DIR}/setup.cfg")
endforeach()
install(DIRECTORY scenarios DESTINATION "${PYTHON_INSTALL_DIR}/air_sat_core/scenario")
install(DIRECTORY rviz DESTINATION "${PYTHON_INSTALL_DIR}/air_sat_nodes")

# The Python that the messages and libraries are built for, whichever is first on the PATH later.
set(interpreter "${Python3_EXECUTABLE}")
if(interpreter MATCHES " ")  # A #! line cannot hold one.
  set(interpreter "/usr/bin/env python3")
endif()

function(install_executable name call destination)
  # A symlink install links to this file, so it needs the run bit itself.
  configure_file(cmake/executable.py.in "executables/${name}" @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/executables/${name}" DESTINATION ${destination})
endfunction()

set(module air_sat_nodes.process)
set(node_kinds "${PROJECT_SOURCE_DIR}/air_sat_nodes/bringup/node_kinds.py")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${node_kinds}")
file(STRINGS "${node_kinds}" entries REGEX "^    \"[a-z0-9_]+\": ")
foreach(entry ${entries})
  string(REGEX MATCH "[a-z0-9_]+" node "${entry}")
  install_executable(${node} "main(['${node}', *sys.argv[1:]])" lib/${PROJECT_NAME})
endforeach()
set(module air_sat_cli.main)
install_executable(air-sat "main()" bin)
