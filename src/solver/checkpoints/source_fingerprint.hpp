// Tells one version of the program from another, for checkpoints. cmake/SourceFingerprint.cmake defines it.
#pragma once

namespace barywave {

/// A hash of all the source code. It changes whenever a mesh, a coefficient or a kernel may have changed,
/// without anyone having to remember to raise a version number.
const char* source_fingerprint();

}  // namespace barywave
