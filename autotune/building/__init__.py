"""Building a portfolio for many families, such as the shipped one."""
