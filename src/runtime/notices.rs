//! The texts that error handlers are shown. A handler may keep a pointer and `longjmp`, so they
//! belong to the context and not to the call.

use std::ffi::CString;
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Held, Reading, Text, c_string};

/// The lock is for programs whose threads share a context, against the manual.
#[derive(Default)]
pub struct Notices(Mutex<Board>);

#[derive(Default)]
struct Board {
    /// Functions and files, which are string constants in SUNDIALS.
    names: Vec<CString>,
    /// The last message on each thread.
    messages: Vec<(libc::pthread_t, Box<Held<CString>>)>,
}

impl Notices {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A copy that lasts as long as the context.
    pub fn name(&self, name: &str) -> Text {
        let names = &mut self.board().names;
        let place = names.iter().position(|known| known.as_bytes() == name.as_bytes());
        let place = place.unwrap_or_else(|| {
            names.push(c_string(name));
            names.len() - 1
        });
        Text::of(&names[place])
    }

    /// Keeps a message while it is read, and then until the thread's next one.
    pub fn post(&self, message: CString) -> Option<Reading<'_, CString>> {
        // SAFETY: the call has no conditions.
        let thread = unsafe { libc::pthread_self() };
        let messages = &mut self.board().messages;
        let place = messages.iter().position(|&(owner, _)| owner == thread).unwrap_or_else(|| {
            messages.push((thread, Box::default()));
            messages.len() - 1
        });
        // SAFETY: the box stays until the board goes, and no other thread looks into it.
        let own = unsafe { NonNull::from(&*messages[place].1).as_ref() };
        own.set(message);
        own.get()
    }
}
