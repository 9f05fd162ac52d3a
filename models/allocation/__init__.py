"""Machine-tool selection and operation allocation."""
