use shared_dsp::{transcription::*,simd::Level};
fn main(){ for e in std::fs::read_dir("/tmp/lab/d").unwrap(){ let p=e.unwrap().path(); if p.extension().unwrap()!="raw"{continue}
 let b=std::fs::read(&p).unwrap(); let x:Vec<f32>=b.chunks(4).map(|c|f32::from_le_bytes(c.try_into().unwrap())).collect();
 let mut t=FrameTracker::new(44100.0,Level::best()); if std::env::var("NOGATE").is_ok(){t.set(&Default::default(),false);} let mut s=&x[..]; let mut o=vec![];
 while !s.is_empty(){ let n=t.room().min(s.len()); if let Some(f)=t.push(&s[..n]){ for v in [f.key.unwrap_or(0.0),f.level_db,f.bright_db,f.high_db]{o.extend(v.to_le_bytes())} } s=&s[n..]; }
 std::fs::write(p.with_extension("frames"),o).unwrap(); } }
