"""Questions to a finished run. Each is answered from seed and counts where that is enough."""
