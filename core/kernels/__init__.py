"""The tools for writing *kernels*, the functions that numba compiles to machine code.

To write one you need `compiler` (`@kernel`, `@inlined`), `sharing` (`@shared`), `methods` (`@method`), the vector
operations in `lanes` and the random numbers in `rng`. The other files are the compiler's insides, and exist to shorten
compilation. `drafting` makes LLVM code with the help of `recall`, `lowering` and `references`. `finishing` turns that
into machine code, and `cache` stores it.
"""
