# CMake refuses an exported include path that does not exist, as those of the machine that built the ROS
# wheels do not, or that lies in the source tree, as NumPy's does in .venv. The generator finds Python's
# and NumPy's headers by itself, so both can go. On a ROS install nothing changes.
get_directory_property(targets IMPORTED_TARGETS)
list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
foreach(target ${targets} ${PROJECT_NAME}__rosidl_generator_py)
  get_target_property(paths ${target} INTERFACE_INCLUDE_DIRECTORIES)
  set(kept "")
  foreach(path IN LISTS paths)
    cmake_path(IS_PREFIX CMAKE_CURRENT_SOURCE_DIR "${path}" in_source_tree)
    if(path MATCHES "^\\$<" OR (EXISTS "${path}" AND NOT in_source_tree))
      list(APPEND kept "${path}")
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${kept}")
endforeach()
