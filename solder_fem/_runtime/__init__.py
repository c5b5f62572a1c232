"""What a process needs from its machine: MPI, caches of compiled code, memory and timing."""
