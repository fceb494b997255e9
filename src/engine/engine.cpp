#include "engine/engine.hpp"

#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace barywave {

#if defined(__SSE__)
FlushDenormals::FlushDenormals() : saved_(_mm_getcsr()) {
  constexpr unsigned flush_to_zero = 0x8000;  // bits of the MXCSR register
  constexpr unsigned denormals_are_zero = 0x40;
  _mm_setcsr(saved_ | flush_to_zero | denormals_are_zero);
}

FlushDenormals::~FlushDenormals() { _mm_setcsr(saved_); }
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif

}  // namespace barywave
