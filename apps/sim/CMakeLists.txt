find_path(RANDOM123_INCLUDE_DIR Random123/threefry.h)
if(NOT RANDOM123_INCLUDE_DIR)
  message(STATUS "Random123 not found: stcdet sim is left out")
  return()
endif()

add_library(stcdet_sim STATIC chain.c cluster.c convolutional.c fading.c fec.c lanes.c
            montecarlo.c propagate.c random.c statistics.c subcarriers.c turbo.c
            turbo_decoder.c)
target_include_directories(stcdet_sim SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(stcdet_sim PUBLIC stcdet_workload stcdet_core m PRIVATE stcdet_support)
# These two let square roots and comparisons vectorise; neither changes a result. Where a loop
# cannot be vectorised, as under a sanitizer, Clang would warn.
target_compile_options(stcdet_sim PRIVATE -fno-math-errno -fno-trapping-math
                       $<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>)
if(STCDET_SANITIZE) # the same source three times over would only triple a slow compilation
  target_compile_definitions(stcdet_sim PRIVATE LANE_BASELINE_ONLY)
endif()

# ThreadSanitizer cannot see the barriers inside an uninstrumented OpenMP runtime.
find_package(OpenMP QUIET COMPONENTS C)
if(OpenMP_C_FOUND AND NOT STCDET_SANITIZE MATCHES thread)
  target_link_libraries(stcdet_sim PRIVATE OpenMP::OpenMP_C)
else()
  message(STATUS "No OpenMP: stcdet sim runs one thread")
endif()

if(NOT CMAKE_CROSSCOMPILING AND NOT STCDET_SANITIZE)
  find_package(MPI QUIET COMPONENTS C)
endif()
stcdet_add_module(mpi stcdet_sim MPI_C_FOUND MPI::MPI_C cluster_mpi.c)
if(NOT MPI_C_FOUND)
  message(STATUS "No MPI: stcdet sim runs one rank")
endif()

add_subdirectory(sweep)
