//! x
mod theory;
use wto_runtime::*;
fn main(){
 let j: serde_json::Value = serde_json::from_str(&std::fs::read_to_string("../shared/reference/matrix_elements.json").unwrap()).unwrap();
 for p in j["processes"].as_array().unwrap() {
  let (_,pr)=theory::THEORY.catalogue().find(|(n,_)| *n as u64==p["ipr"].as_u64().unwrap()).unwrap();
  print!("{pr:20} {} {} ({}+{})", pr.family(), pr.diagram_count(), p["diagrams_ew"], p["diagrams_qcd"]);
  for (f,cm,pol) in [("fixed",0.0,0.0),("complex_mass",1.0,0.0),("fixed_eL",0.0,-1.0)] {
  let mut ph=Physics::default(); ph.subset=Some("background".into()); ph.polarisation=[0.0,pol];
  ph.values=[("mw",80.23),("mz",91.1888),("gamma_z",2.4974),("gamma_w",2.0337),("gmu",1.16639e-5),("mt",175.0),("complex_mass",cm)].map(|(a,b)|(a.to_string(),b)).to_vec();
  let a=Amplitude::new(pr,&ph).unwrap(); let mut worst=0f64;
  for pt in p["points"].as_array().unwrap() { let m:[[f64;4];6]=serde_json::from_value(pt["p"].clone()).unwrap();
   let v=a.m2(&[Event::from_momenta(m.map(Into::into))])[0]; worst=worst.max((v/pt[f].as_f64().unwrap()-1.0).abs()); }
  print!(" {worst:.1e}"); if f=="fixed" {print!(" ops {}",a.variant().operations)} }
  println!();
 }
}
