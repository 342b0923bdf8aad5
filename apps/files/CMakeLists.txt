option(STCDET_MATIO "Read MAT-files, if zlib is found; version 7.3 also needs HDF5" ON)

add_library(stcdet_files STATIC
  detect.c encode.c fit.c operand.c output.c progress.c residuals.c
  shapes/layout.c shapes/noise.c shapes/readings.c shapes/shapes.c
  formats/absent.c formats/array.c formats/formats.c formats/input.c formats/mat5_write.c
  formats/npy.c formats/raw.c formats/source.c)
target_compile_definitions(stcdet_files PRIVATE _FILE_OFFSET_BITS=64)
target_link_libraries(stcdet_files PUBLIC stcdet_support m)

# A format whose library is missing is refused by name; see formats/absent.c.
function(add_format name)
  cmake_parse_arguments(PARSE_ARGV 1 format "" "" "NEEDS;SOURCES")
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(${name}_READER IMPORTED_TARGET GLOBAL ${format_NEEDS})
  endif()
  if(TARGET PkgConfig::${name}_READER)
    target_sources(stcdet_files PRIVATE ${format_SOURCES})
    target_link_libraries(stcdet_files PRIVATE PkgConfig::${name}_READER)
    target_compile_definitions(stcdet_files PRIVATE STCDET_HAVE_${name})
  else()
    message(STATUS "Without ${format_NEEDS}, stcdet will not read ${name} files")
  endif()
endfunction()

add_format(NPZ NEEDS libzip>=1.0 SOURCES formats/npz.c)
add_format(SIGMF NEEDS jansson>=2.11 SOURCES formats/sigmf.c)
if(STCDET_MATIO)
  add_format(MAT NEEDS zlib SOURCES formats/mat.c formats/mat_search.c formats/mat5_read.c)
endif()
if(NOT TARGET PkgConfig::MAT_READER)
  return()
endif()

# Version 7.3 is read by a module, which formats/mat.c loads on demand.
pkg_check_modules(HDF5_READER IMPORTED_TARGET hdf5)
stcdet_add_module(hdf5 stcdet_files HDF5_READER_FOUND PkgConfig::HDF5_READER formats/mat73_read.c
                  formats/mat_search.c formats/array.c formats/formats.c ../support/messages.c)
if(NOT HDF5_READER_FOUND)
  message(STATUS "Without hdf5, stcdet will not read MAT-files of version 7.3")
endif()
