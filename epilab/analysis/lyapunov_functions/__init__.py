"""The two kinds of Lyapunov function, and the proofs about them."""
