//! Turns C's pointers into slices and handles.
//!
//! C alone makes the types here, by passing a pointer. KLU's rules bind that caller: a pointer is null or valid
//! for its documented length, an array that is written overlaps no other, and a handle is one of ours and is not
//! yet freed. Each length that is passed below is that documented one.
#![expect(unsafe_code)]

use std::ffi::c_void;

use crate::status::{Done, Status};

#[repr(transparent)]
pub struct Array<T>(*mut T);

impl<T> Array<T> {
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    fn checked(&self, len: usize) -> Done<*mut T> {
        let fits = len <= isize::MAX as usize / size_of::<T>();
        if fits && !self.0.is_null() && self.0.is_aligned() { Ok(self.0) } else { Err(Status::Invalid) }
    }

    pub fn read(&self, len: usize) -> Done<&[T]> {
        // SAFETY: by the rules above.
        self.checked(len).map(|first| unsafe { std::slice::from_raw_parts(first, len) })
    }

    /// For numbers that the caller has set.
    pub fn change(&mut self, len: usize) -> Done<&mut [T]> {
        // SAFETY: by the rules above.
        self.checked(len).map(|first| unsafe { std::slice::from_raw_parts_mut(first, len) })
    }

    /// Fills an array that may hold nothing yet, unless it is null.
    pub fn fill(&mut self, values: impl Iterator<Item = T>) {
        if let Ok(first) = self.checked(0) {
            // SAFETY: by the rules above.
            values.enumerate().for_each(|(at, value)| unsafe { first.add(at).write(value) });
        }
    }
}

/// A `klu_common` in any of its layouts.
#[repr(transparent)]
pub struct AnyCommon(*mut c_void);

impl AnyCommon {
    /// `C` is the caller's layout.
    pub fn of<C>(self) -> Array<C> {
        Array(self.0.cast())
    }
}

/// The file names of the libraries that are loaded, unless as many have come and gone as `changes` has counted.
#[cfg(target_os = "linux")]
pub fn loaded_libraries(changes: &mut u64) -> Option<Vec<String>> {
    type Found = (u64, Option<Vec<String>>);

    unsafe extern "C" fn visit(info: *mut libc::dl_phdr_info, _: usize, found: *mut c_void) -> i32 {
        // SAFETY: the loader passes a whole record, and the pointer that it was given below.
        let (info, (changes, names)) = unsafe { (&*info, &mut *found.cast::<Found>()) };
        let now = info.dlpi_adds + info.dlpi_subs;
        if std::mem::replace(changes, now) == now && names.is_none() {
            return 1;
        }

        // SAFETY: a name is null or a C string.
        let name = (!info.dlpi_name.is_null()).then(|| unsafe { std::ffi::CStr::from_ptr(info.dlpi_name) });
        names.get_or_insert_default().extend(name.map(|name| name.to_string_lossy().into_owned()));
        0
    }

    let mut found: Found = (*changes, None);
    // SAFETY: `visit` has the callback's type, and `found` outlives the call.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut found).cast()) };
    *changes = found.0;
    found.1
}

#[cfg(not(target_os = "linux"))]
pub fn loaded_libraries(changes: &mut u64) -> Option<Vec<String>> {
    (std::mem::replace(changes, 1) == 0).then(Vec::new)
}
