# Builds the templates of `barywave new` into the program. Each is a case of validation/ or of the tutorial, with its script, if any.
function(barywave_embed_templates target)
  set(templates
      coax=coax/coax.toml
      zoned-coax=coax/zoned.toml
      right-angle-coax=coax/right-angle.toml
      stripline=stripline/stripline.toml
      beveled-stripline=stripline/beveled.toml
      cavity=cavity/cylinder.toml
      microstrip=boards/microstrip.toml
      lowpass=boards/lowpass.toml
      coupler=boards/coupler.toml
      dual-stub=boards/dual-stub.toml
      package=boards/package.toml
      radial-stub=boards/radial-stub.toml
      annular=boards/annular.toml
      ring=boards/ring.toml
      launch=boards/launch.toml
      board-connector=boards/connector.toml
      via=via/via.toml
      differential-vias=../docs/tutorial/differential-vias.toml
      dipole=antennas/dipole.toml
      monopole=antennas/monopole.toml
      elliptic-monopole=antennas/elliptic-monopole.toml
      patch=antennas/patch.toml)
  set(entries "")
  foreach(template IN LISTS templates)
    string(REGEX MATCH "(.*)=(.*)" unused ${template})
    set(name ${CMAKE_MATCH_1})
    set(case_file ${PROJECT_SOURCE_DIR}/validation/${CMAKE_MATCH_2})
    file(READ ${case_file} case_text)
    string(REGEX MATCH "\\.\\./\\.\\./(meshes/[a-z-]+\\.geo)" reference "${case_text}")
    set(geometry_file "")
    set(geometry_text "")
    if(reference)
      set(geometry_file ${PROJECT_SOURCE_DIR}/${CMAKE_MATCH_1})
      file(READ ${geometry_file} geometry_text)
      string(REPLACE "${reference}" "${name}.geo" case_text "${case_text}")
    endif()
    string(APPEND entries "{\"${name}\", R\"text(${case_text})text\", R\"text(${geometry_text})text\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${case_file} ${geometry_file})
  endforeach()
  file(CONFIGURE OUTPUT generated/templates.inc CONTENT "@entries@" @ONLY)
  set_source_files_properties(src/study/templates/templates.cpp PROPERTIES INCLUDE_DIRECTORIES ${PROJECT_BINARY_DIR}/generated
                                                                 SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
