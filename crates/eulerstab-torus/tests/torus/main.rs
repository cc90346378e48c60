//! Fields and spaces against closed forms.

mod functions;
mod samples;
mod spaces;
