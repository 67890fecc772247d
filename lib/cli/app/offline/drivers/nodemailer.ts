import type { Driver } from '../driver'
import { smtp } from '../protocols/smtp'

export const nodemailer: Driver = { packages: ['nodemailer'], protocol: smtp }
