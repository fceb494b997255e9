# A script that writes OUTPUT, the definition of source_fingerprint(), from the sources under ROOT.
file(GLOB_RECURSE sources ${ROOT}/src/*.cpp ${ROOT}/src/*.hpp ${ROOT}/include/*.hpp)
set(hashes "")
foreach(source ${sources})
  file(SHA256 ${source} hash)
  string(APPEND hashes ${hash})
endforeach()
string(SHA256 fingerprint "${hashes}")
file(WRITE ${OUTPUT} "#include \"solver/checkpoints/source_fingerprint.hpp\"\n
const char* barywave::source_fingerprint() { return \"${fingerprint}\"; }\n")
