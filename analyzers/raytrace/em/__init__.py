"""What happens to the field along a ray. Time runs as exp(j w t), so a lossy permittivity is a - jb."""
