// The parts of the binding that need C: callbacks, and structures that libhdf5 reads as raw bytes.
// Callers hold the package's mutex, so static state is safe.
#include <hdf5.h>
#include <stdlib.h>

// fs_use_driver makes the file that is opened with fapl read and write through Go. It has that size at first, and
// fs_length after H5Fclose.
herr_t fs_use_driver(hid_t fapl, haddr_t size);
haddr_t fs_length(void);

// fs_count_attributes and fs_reference need no call that a libhdf5 without deprecated symbols lacks.
int fs_count_attributes(hid_t object);
herr_t fs_reference(hid_t object, hobj_ref_t *reference);

// fs_is_link says whether a path leads somewhere within the file. fs_holds_numbers says whether an array has numbers, and
// has them in its own file.
int fs_is_link(hid_t group, const char *path);
int fs_holds_numbers(hid_t array);

// fs_tune_allocator makes malloc keep the megabyte that libhdf5 takes and frees for every file.
void fs_tune_allocator(void);

// fs_error returns the innermost message of this thread's error stack.
const char *fs_error(void);

// fs_list_dimensions and fs_list_users write the two sides of the HDF5 dimension scale convention.
herr_t fs_list_dimensions(hid_t array, hobj_ref_t *scales, size_t rank);
herr_t fs_list_users(hid_t scale, const hobj_ref_t *arrays, const int *dimensions, size_t n);

// fs_axis_name gives the path of the scale that is attached to a dimension, and fs_text_attribute a text of fixed or of
// variable length. Both give an empty text if there is none.
void fs_axis_name(hid_t array, int dimension, char *name, size_t size);
void fs_text_attribute(hid_t object, const char *name, char *text, size_t size);
