"""Hold the results of a numeric code against ours."""
