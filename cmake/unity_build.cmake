# The C++ type supports spend most of their time in the same headers, so each compiles as one file.
foreach(support c cpp fastrtps_c fastrtps_cpp introspection_cpp)
  set(target ${PROJECT_NAME}__rosidl_typesupport_${support})
  if(TARGET ${target})
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_compile_options(${target} PRIVATE -Wno-redundant-decls)  # Each of the joined files declares what it uses.
  endif()
endforeach()
