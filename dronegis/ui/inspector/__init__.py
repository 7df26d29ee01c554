"""What the page says about each agent: the rows of its tables and the details of the selected one."""
