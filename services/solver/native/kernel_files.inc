// One line for each .cc file in kernels/.
KERNEL_FILE(products)
KERNEL_FILE(stripes)
KERNEL_FILE(elementwise)
KERNEL_FILE(row_updates)
KERNEL_FILE(model_products)
KERNEL_FILE(row_newton)
KERNEL_FILE(rank_two)
KERNEL_FILE(rank_sweep)
