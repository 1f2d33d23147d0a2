// A sanitizer makes the programs ten times slower, so the longest tests try fewer cases under one.
#pragma once

namespace biclique::test {

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
inline constexpr bool kSanitized = true;
#else
inline constexpr bool kSanitized = false;
#endif

}  // namespace biclique::test
