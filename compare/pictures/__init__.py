"""Pictures of a result: VTK files, 3-D views and plots."""
