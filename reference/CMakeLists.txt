add_library(stcdet_reference STATIC constellation.c exhaustive.c lattice.c layered.c leaves.c mmse.c
            reference.c rounding.c sphere.c whiten.c zf_nc.c)
target_include_directories(stcdet_reference PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR})
target_link_libraries(stcdet_reference PUBLIC m)
# 64-QAM has 16 million leaves, which is too many for an unoptimised build.
set_source_files_properties(exhaustive.c sphere.c PROPERTIES COMPILE_OPTIONS -O3)
