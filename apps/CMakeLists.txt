file(RELATIVE_PATH module_from_program ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_LIBDIR}/stcdet)

# A module that the target `user` loads on demand, so that only the module links `library`. Its
# sources follow. `user` gets its path as the macro <NAME>_MODULE, even if the library is not found.
function(stcdet_add_module name user found library)
  string(TOUPPER ${name}_MODULE macro)
  target_compile_definitions(${user} PRIVATE
    ${macro}="${module_from_program}/${name}${CMAKE_SHARED_MODULE_SUFFIX}")
  target_link_libraries(${user} PRIVATE ${CMAKE_DL_LIBS})
  if(NOT ${found})
    return()
  endif()
  add_library(stcdet_${name} MODULE ${ARGN})
  target_include_directories(stcdet_${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(stcdet_${name} PRIVATE ${library})
  set_target_properties(stcdet_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${module_from_program})
  add_dependencies(${user} stcdet_${name})
  install(TARGETS stcdet_${name} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/stcdet)
endfunction()

# Each folder uses only those before it.
foreach(folder support workload check files sim compare report cli)
  add_subdirectory(${folder})
endforeach()
