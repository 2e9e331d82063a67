# The Python libraries that the system lacks: a warning, or with AIR_SAT_PIP a folder of them in the prefix.
option(AIR_SAT_PIP "Have pip put the Python libraries that are missing or too old in the install prefix" OFF)

# Not under lib/air_sat, where `ros2 run` would take the libraries' scripts for nodes.
set(libraries opt/${PROJECT_NAME}/python)
set(installer "${CMAKE_CURRENT_LIST_DIR}/install_libraries.py")

if(AIR_SAT_PIP)
  install(CODE "execute_process(
    COMMAND \"${Python3_EXECUTABLE}\" -B \"${installer}\" install \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${libraries}\"
    COMMAND_ERROR_IS_FATAL ANY)")
  set(AMENT_CMAKE_ENVIRONMENT_HOOKS_DESC_libraries "prepend-non-duplicate;PYTHONPATH;${libraries}")
  ament_environment_hooks("${CMAKE_CURRENT_LIST_DIR}/libraries.sh.in")
else()
  execute_process(
    COMMAND "${Python3_EXECUTABLE}" -B "${installer}" check "${CMAKE_INSTALL_PREFIX}/${libraries}"
    OUTPUT_VARIABLE faults COMMAND_ERROR_IS_FATAL ANY)
  if(faults)
    message(WARNING "${faults}")
  endif()
endif()
