# Builds the Hershey simplex Roman font into a target, for the text on KiCad boards. An installed program then needs no font file.
function(barywave_embed_stroke_font target)
  find_file(BARYWAVE_HERSHEY_FONT rowmans.jhf PATHS ${CMAKE_SYSTEM_PREFIX_PATH} PATH_SUFFIXES share/hershey-fonts REQUIRED
            DOC "The file rowmans.jhf of the package hershey-fonts-data")
  file(READ ${BARYWAVE_HERSHEY_FONT} font)
  file(CONFIGURE OUTPUT generated/hershey_font.inc CONTENT "R\"font(@font@)font\"\n" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${BARYWAVE_HERSHEY_FONT})
  target_include_directories(${target} PRIVATE ${PROJECT_BINARY_DIR}/generated)
endfunction()
