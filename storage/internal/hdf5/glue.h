// The parts of the binding that need C: callbacks, and structures that libhdf5 reads as raw bytes.
// Callers hold the package's mutex, so static state is safe.
#include <hdf5.h>
#include <stdlib.h>

// fs_use_image makes files opened with fapl live in memory. With data they are read from it in place;
// without, they are written, and fs_take_image hands over the bytes after H5Fclose.
herr_t fs_use_image(hid_t fapl, void *data, size_t size);
void *fs_take_image(size_t *capacity);

// fs_tune_allocator makes malloc keep the megabyte that libhdf5 takes and frees for every file.
void fs_tune_allocator(void);

// fs_error returns the innermost message of this thread's error stack.
const char *fs_error(void);

// fs_list_dimensions and fs_list_users write the two sides of the HDF5 dimension scale convention.
herr_t fs_list_dimensions(hid_t array, hobj_ref_t *scales, size_t rank);
herr_t fs_list_users(hid_t scale, const hobj_ref_t *arrays, const int *dimensions, size_t n);
